"""A file's questions and notes, with the options that answer them."""

import re

from mmirp_core import InputError, MmirpError
from mmirp_core.io.answers import Setting, Voice
from mmirp_core.model.errors import Fault

_REPEATED = {"columns": "column", "units": "unit", "sheets": "sheet"}


def flag(setting: Setting) -> str:
    name = _REPEATED.get(setting.option, setting.option).replace("_", "-")
    value = f"{setting.subject}={setting.answer}" if setting.subject else setting.answer
    return f"--{name} {value}" if re.fullmatch(r"[\w%.,=-]+", value) else f'--{name} "{value}"'


CONVERT = Voice("give mmirp convert ", flag)


def error_text(error: MmirpError, voice: Voice = CONVERT) -> str:
    if isinstance(error, InputError):
        return str(InputError(Fault(voice.say(fault)) for fault in error.faults))
    return str(error)
