"""How far can a design's goals and constraints move when the data vary?"""
