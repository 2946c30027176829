"""Running a user's maintenance policy beside the plant. Start reading at `views`, then `runner`."""
