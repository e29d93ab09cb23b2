"""The running state alone, solved in a frame that follows its noiseless orbit."""
