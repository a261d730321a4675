"""A PLC program for the spindle clamp: a whole tool change over Modbus TCP.

    pip install -r examples/requirements.txt
    mechtwin serve spindle-clamp --once &
    python3 examples/tool_change.py

It works in real time and with `--lock-step`. `mechtwin list spindle-clamp` prints the
map. The exit status is 0 after a good change, and 1 if a step fails.
"""

import argparse
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum

from pymodbus.client import ModbusTcpClient
from pymodbus.exceptions import ModbusException
from pymodbus.pdu import ModbusPDU

CYCLE_MS = 10
SYSTEM_ADDRESS = 9000
LOCK_STEP_BIT = 0b100
LEAST_PULL_N = 15_000
# The open cage stops the tool about 7 mm short of its seat; clamping pulls it home.
STUD_IN_CAGE_MM = 9


class Coil(IntEnum):
    UNCLAMP = 0
    SPINDLE = 1
    HOLD_TOOL = 3
    TAKE_OUT = 4
    PUSH_HOME = 5


@dataclass(frozen=True)
class Inputs:
    """The machine as one scan sees it."""

    time_s: float
    lock_step: bool
    clamped: bool
    unclamped: bool
    ram_back: bool
    standstill: bool
    speed_rpm: int
    tool_mm: float
    pull_n: float


class StepError(Exception):
    """A step did not end in time."""


def checked(reply: ModbusPDU) -> ModbusPDU:
    if reply.isError():
        raise ModbusException(f"the machine answered {reply}")
    return reply


class Plc:
    def __init__(self, client: ModbusTcpClient) -> None:
        self.client = client
        self.inputs = self.read()

    def read(self) -> Inputs:
        client, types = self.client, self.client.DATATYPE
        bits = checked(client.read_discrete_inputs(0, count=4)).bits
        words = checked(client.read_input_registers(0, count=6)).registers
        system = checked(client.read_input_registers(SYSTEM_ADDRESS, count=3)).registers

        def number(registers: Sequence[int], kind: ModbusTcpClient.DATATYPE) -> float:
            value = client.convert_from_registers(registers, kind)
            assert isinstance(value, int | float)
            return value

        return Inputs(
            time_s=number(system[0:2], types.UINT32) / 1000,
            lock_step=bool(system[2] & LOCK_STEP_BIT),
            clamped=bits[0],
            unclamped=bits[1],
            ram_back=bits[2],
            standstill=bits[3],
            speed_rpm=int(number(words[2:3], types.INT16)),
            tool_mm=number(words[3:4], types.INT16) / 100,
            pull_n=number(words[4:6], types.FLOAT32),
        )

    def scan(self) -> None:
        """Lets one cycle pass, then reads the inputs."""
        if self.inputs.lock_step:
            checked(self.client.write_register(SYSTEM_ADDRESS, CYCLE_MS))
        else:
            time.sleep(CYCLE_MS / 1000)
        self.inputs = self.read()

    def step(
        self,
        name: str,
        coils: dict[Coil, bool],
        until: Callable[[Inputs], bool],
        dwell_s: float = 0.0,
        timeout_s: float = 4.0,
    ) -> None:
        """Writes the coils, and scans until the condition has held for `dwell_s`."""
        for coil, value in coils.items():
            checked(self.client.write_coil(coil, value))
        start = unmet = self.inputs.time_s
        while True:
            self.scan()
            now = self.inputs.time_s
            if not until(self.inputs):
                unmet = now
            elif now - unmet >= dwell_s:
                print(f"{now:7.2f} s  {name}")
                return
            if now - start > timeout_s:
                raise StepError(f"'{name}' timed out: {self.inputs}")


def change_tool(plc: Plc) -> None:
    plc.step("stop the spindle", {Coil.SPINDLE: False}, lambda i: i.standstill)
    plc.step("hold the tool", {Coil.HOLD_TOOL: True}, lambda _: True, dwell_s=0.1)
    plc.step("unclamp", {Coil.UNCLAMP: True}, lambda i: i.unclamped)
    plc.step("take the tool out", {Coil.TAKE_OUT: True}, lambda i: i.tool_mm > 115)
    plc.step(
        "insert the next one",
        {Coil.TAKE_OUT: False, Coil.PUSH_HOME: True},
        lambda i: i.tool_mm < STUD_IN_CAGE_MM,
        dwell_s=0.1,
    )
    # The sensor alone is also on with no tool, or with a wrong stud.
    plc.step(
        "clamp",
        {Coil.UNCLAMP: False},
        lambda i: i.clamped and i.ram_back and i.pull_n > LEAST_PULL_N,
    )
    plc.step(
        "let go",
        {Coil.PUSH_HOME: False, Coil.HOLD_TOOL: False},
        lambda i: i.tool_mm < 0.1,
        dwell_s=0.3,
    )
    plc.step("start the spindle", {Coil.SPINDLE: True}, lambda i: i.speed_rpm > 1370)
    print(f"Tool changed: the drawbar pulls with {plc.inputs.pull_n / 1000:.1f} kN")


def main() -> int:
    parser = argparse.ArgumentParser(description="Change a tool over Modbus TCP.")
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=5020)
    arguments = parser.parse_args()
    try:
        with ModbusTcpClient(arguments.host, port=arguments.port) as client:
            change_tool(Plc(client))
    except (ModbusException, StepError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
