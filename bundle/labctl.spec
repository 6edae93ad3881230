# PyInstaller's recipe, which build.py runs.
import shutil
import sys
from pathlib import Path

sys.path.append(SPECPATH)
import contents
import licences

found = Analysis(
    [str(Path(SPECPATH, "start.py"))],
    hiddenimports=contents.modules(),
    datas=contents.data(),
    excludes=contents.unwanted_modules(),
    hookspath=[str(Path(SPECPATH, "hooks"))],
    hooksconfig={"matplotlib": {"backends": ["agg", "svg", "pdf"]}},
)
files = [each for each in found.binaries + found.datas if contents.is_wanted(each[0])]
sources = [Path(source) for _, source, kind in files + found.pure if kind != "SYMLINK" and source != "-"]
notices = licences.gather(sources, Path(workpath, "licences"))

program = EXE(PYZ(found.pure), found.scripts, exclude_binaries=True, name="labctl", upx=False)
folder = Path(COLLECT(program, files, name="labctl", upx=False).name)
contents.strip(folder)
shutil.copytree(notices, folder / "licences")
