"""Why has the model no design, and what is the least change that gives it one?"""
