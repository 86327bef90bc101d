"""The planner: what-ifs side by side before an event, and the illustrative crowd models."""
