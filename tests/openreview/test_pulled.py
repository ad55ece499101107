import subprocess
import sys


def test_reading_a_pulled_folders_source_loads_no_client():
    code = (
        "import sys, cobra_matcher.openreview.pulled; "
        "print(sorted({'openreview', 'requests'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
