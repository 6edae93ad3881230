"""Run the labctl that is installed for this interpreter, in an empty folder: the demo, then the page."""

import re
import shutil
import subprocess
import sysconfig
import tempfile
import urllib.request
from pathlib import Path

LABCTL = shutil.which("labctl", path=sysconfig.get_path("scripts"))

with tempfile.TemporaryDirectory() as folder:
    subprocess.run([LABCTL, "demo"], cwd=folder, check=True, capture_output=True)
    assert "Smith" in Path(folder, "labctl-demo", "report.html").read_text(encoding="utf-8")

    with subprocess.Popen(
        [LABCTL, "serve", "--port", "0"], cwd=folder, stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+/", server.stderr.readline())[0]
            opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            wanted = {
                "": b"Smith",
                "static/page.js": b"render",
                "static/vendor/preact.js": b"export",
                "api/state": b"idle",
            }
            for path, expected in wanted.items():
                with opener.open(address + path, timeout=30) as reply:
                    assert expected in reply.read(), path
        finally:
            server.terminate()
print("The installed demo and page work.")
