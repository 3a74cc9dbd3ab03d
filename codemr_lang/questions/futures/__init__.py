"""What should be decided now, when it is not known which future will come true?"""
