"""Is there a design within the limits, even if no row of weights leads to it?"""
