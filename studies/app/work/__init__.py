"""What the user is working on. It lives in the server and on the disk, and so outlasts a page."""
