"""Work on users' data: test results, lot history, and other people's plans."""
