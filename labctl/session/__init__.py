"""A session: the folder that holds a run's raw readings and its set-up."""
