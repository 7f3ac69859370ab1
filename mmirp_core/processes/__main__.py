import sys

from mmirp_core.processes.worker import serve

serve(float(sys.argv[1]))
