"""The workers that carry a plan out, with its journal and its budget."""
