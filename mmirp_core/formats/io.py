"""One door for files of every supported format."""

from pathlib import Path

from mmirp_core.formats.files import PathLike, check_size, read_bytes, write_atomically
from mmirp_core.formats.json_files import instance_json, parse_json, plan_json
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan


def read_instance(path: PathLike) -> Instance:
    """Raises InputError with every fault of the file."""
    return parse_instance(read_bytes(path), Path(path).name)


def parse_instance(content: bytes, file_name: str) -> Instance:
    """As `read_instance`, for an upload."""
    check_size(len(content), file_name)
    data = parse_json(content, file_name)
    if isinstance(data, dict) and data.get("name") in (None, ""):
        data["name"] = Path(file_name).stem
    return Instance.from_dict(data)


def write_instance(path: PathLike, instance: Instance) -> None:
    write_atomically(path, instance_json(instance))


def read_plan(path: PathLike) -> Plan:
    return Plan.from_dict(parse_json(read_bytes(path), Path(path).name))


def write_plan(path: PathLike, instance: Instance, plan: Plan) -> None:
    write_atomically(path, plan_json(instance, plan))
