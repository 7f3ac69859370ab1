"""A planner's own changes to a plan: visits required or forbidden, and edited stops."""
