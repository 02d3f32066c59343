import pytest


@pytest.fixture
def save(tmp_path):
    def write(content):
        path = tmp_path / "my runs é.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
