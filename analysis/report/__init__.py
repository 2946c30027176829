"""Results and scenarios as people read them. Import the module that you need: each loads its own libraries."""
