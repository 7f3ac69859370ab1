"""The paper's study, and its genetic algorithm taken apart for teaching."""
