"""The largest input that msn takes. Each is far above real use; docs/language.md lists them."""

MODEL_BYTES = 10_000_000
DATA_BYTES = 100_000_000
DATA_CELLS = 10_000_000
NESTING = 100
MEMBERS = 1_000_000
ENTRIES = 5_000_000
TERMS = 30_000_000
GOALS = 1_000
SCENARIOS = 200_000
MAP_CELLS = 2_500
DISRUPTIONS = 100_000
