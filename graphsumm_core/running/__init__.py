"""Running a job: open the input on an engine, call the algorithm, and store what it makes."""
