"""What the pages' server needs besides the pages: its launch, its settings, the access code and the job queue."""
