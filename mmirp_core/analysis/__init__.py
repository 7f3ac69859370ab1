"""What-if work: many searches that answer one question of a planner's."""
