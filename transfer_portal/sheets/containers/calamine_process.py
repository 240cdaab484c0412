"""Prints a workbook's values as python-calamine reads them. Run as a script, never imported.

Standard input is a line of JSON, with the sheets' names and the limits, and then the file. Each line of
output is a sheet's position, a row's number, and pairs of column and value. A date comes as a list.
"""

import io
import json
import sys

from python_calamine import CalamineWorkbook


def main() -> None:
    request = json.loads(sys.stdin.buffer.readline())
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        inherited = resource.getrlimit(resource.RLIMIT_AS)[0]
        if inherited == resource.RLIM_INFINITY or inherited > request["memory"]:
            resource.setrlimit(resource.RLIMIT_AS, (request["memory"], request["memory"]))
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    room = request["output"]
    for position, name in enumerate(request["sheets"]):
        sheet = workbook.get_sheet_by_name(name)
        top, left = sheet.start or (0, 0)
        for row, values in enumerate(sheet.to_python(), top + 1):
            if cells := [(column, value) for column, value in enumerate(values, left + 1) if value != ""]:
                line = json.dumps([position, row, cells], ensure_ascii=False, default=lambda day: [str(day)])
                room -= sys.stdout.buffer.write(f"{line}\n".encode())
                if room < 0:
                    sys.exit(1)


if __name__ == "__main__":
    main()
