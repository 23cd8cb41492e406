"""What the Data page proposes from a user's files. A study file is never guessed at: it says everything itself."""
