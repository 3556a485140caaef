import io

import openpyxl
import pytest


@pytest.fixture
def saved(tmp_path):
    """Write text, bytes, or a workbook given as {sheet: rows}, and return the path."""

    def save(content, name="file.csv"):
        if isinstance(content, dict):
            workbook = openpyxl.Workbook()
            workbook.remove(workbook.active)
            for title, rows in content.items():
                sheet = workbook.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            workbook.save(buffer := io.BytesIO())
            content = buffer.getvalue()
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save
