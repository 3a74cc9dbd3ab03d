"""Who carries a plan out, and what is kept of it meanwhile."""
