"""Decks with known answers, and ways to start other processes."""

import subprocess
import sys
import sysconfig
import textwrap
from pathlib import Path

REPOSITORY = Path(__file__).parents[2]
VSD = Path(sysconfig.get_path("scripts"), "vsd")
EPSILON0 = 8.8541878e-12

# A uniform field of -rate*t/gap, and a grain that it accelerates.
RAMP = """
Parameter gap = 2 m
Parameter rate = 1 V/s
Parameter steps = 8
Parameter stride = 1
BasicSettings { time_step = 0.1 s; number_of_steps = steps; steps_between_history_rows = stride }
Grid { lower = [0]; upper = [gap]; cells = [8] }
SpaceTimeFunction drive = rate*t
Dirichlet cathode { surface = lower_x; value = 0 }
Dirichlet anode { surface = upper_x; value = drive }
Particles grain { charge = 1 C; mass = 1 kg; position = [gap/2, 0, 0]; velocity = [0, 0, 0] }
Output top = maximum(Phi)
"""

# A coaxial line, whose potential is ln(3 mm / r) / ln(3).
COAX = """
BasicSettings { coordinate_system = cylindrical }
Grid { lower = [0, 1 mm]; upper = [1 mm, 3 mm]; cells = [4, 40] }
SpaceTimeFunction tilt = z + 10*r + 100 m/s * t
Dirichlet core { surface = lower_r; value = 1 V }
Dirichlet { surface = upper_r; value = 0 }
Neumann { surface = other_faces; value = 0 }
"""

# It has no end in sight, since each step needs a solve.
ENDLESS = """
BasicSettings { time_step = 1 s; number_of_steps = 1e9; steps_between_history_rows = 1000 }
Grid { lower = [0, 0]; upper = [1, 1]; cells = [16, 16] }
Dirichlet { surface = other_faces; value = sin(x*t) }
"""

# One solve, of minutes.
SLOW_SOLVE = """
Grid { lower = [0]; upper = [1]; cells = [300000] }
PoissonSolver { solver = cg { max_iterations = 1e6 }; preconditioner = no_preconditioner }
Dirichlet low { surface = lower_x; value = 0 }
Dirichlet high { surface = upper_x; value = 1 }
"""


def vsd(*arguments):
    return subprocess.run(
        [VSD, *arguments], check=False, capture_output=True, text=True, timeout=120
    )


def python(script):
    """What a script prints in a process of its own. The time limit only ends one that hangs."""
    command = [sys.executable, "-c", textwrap.dedent(script)]
    done = subprocess.run(command, check=False, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()
