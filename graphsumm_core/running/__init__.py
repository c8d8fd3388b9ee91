"""Running a command: start the engine, open the inputs, call the job, and store or check what it made."""
