import pytest


@pytest.fixture
def save(tmp_path):
    def save(lines, name="data.csv"):
        path = tmp_path / name
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return path

    return save
