"""How people spell one value: a number, a date, a time, a unit or a list."""
