"""A module for each kind of result, which registers its `Content`. All modules here are found automatically."""
