from mmirp_core.planning.readings import read_readings


def levels_read(*arguments):
    """By site and product, as they were read."""
    return {each[:2]: each.units for each in read_readings(*arguments)}
