"""In place of PyInstaller's own hook, which on Linux copies the system's PortAudio with all of ALSA and JACK.

The wheels for Windows and macOS bring their own PortAudio.
"""

import sys

from PyInstaller.utils.hooks import collect_data_files

wanted = ["portaudio-binaries/libportaudio*", "portaudio-binaries/README.md"]
datas = [] if sys.platform == "linux" else collect_data_files("_sounddevice_data", includes=wanted)
