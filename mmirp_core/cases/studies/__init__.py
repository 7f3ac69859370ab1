"""The paper's study: instances × methods × seeds, its table and its tests."""
