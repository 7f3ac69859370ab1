from mmirp_core import read_instance, write_instance
from tests.support import members, mill, zipped


def test_a_driving_time_with_a_leading_zero_is_a_time_and_other_text_a_number(tmp_path):
    path = tmp_path / "mill.zip"
    write_instance(path, mill(duration_matrix=[[0, 7.25], [2.75, 0]]))
    files = members(path.read_bytes())
    path.write_bytes(zipped({name: text.replace(b"7.25", b"0130") for name, text in files.items()}))
    assert read_instance(path).arrays.duration.tolist() == [[0, 1.5], [2.75, 0]]
