"""What a request must pass before a view sees it: access, the password and limits."""
