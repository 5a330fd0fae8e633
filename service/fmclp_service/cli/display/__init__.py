"""What the commands print. Answers go to standard output; notes and progress to standard error."""
