"""What the views and the API need besides the jobs: guards, downloads and page figures."""
