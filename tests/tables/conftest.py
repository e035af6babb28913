import pytest

import qrmlib as qrm


@pytest.fixture
def read(tmp_path):
    """Save text or bytes as a file, and read it."""

    def through_a_file(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return qrm.read_table(path, **options)

    return through_a_file
