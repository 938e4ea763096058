#!/usr/bin/env python3
"""A small station for `placegem run --board link`, with the standard library alone.

It places PCBs, obeys the host's START and STOP, and shows the host's text.
docs/station-link.md describes the protocol.
"""

import argparse
import itertools
import json
import os
import queue
import socket
import sys
import threading
import time


class Refused(Exception):
    """The stack said no. Its code is for programs, its text for people."""

    def __init__(self, reply):
        super().__init__(reply["error"])
        self.code = reply["code"]


class Link:
    """The station's end of the link. Only one thread may use call."""

    def __init__(self, address, on_request):
        host, _, port = address.rpartition(":")
        self.socket = socket.create_connection((host.strip("[]"), int(port)))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.on_request = on_request
        self.sending = threading.Lock()
        self.numbers = itertools.count(1)
        self.replies = queue.SimpleQueue()
        threading.Thread(target=self.read, daemon=True).start()

    def send(self, message):
        with self.sending:
            self.socket.sendall(json.dumps(message).encode() + b"\n")

    def read(self):
        try:
            for line in self.socket.makefile("rb"):
                message = json.loads(line)
                if "op" in message:
                    self.on_request(message, lambda **answer: self.send({"seq": message["seq"], **answer}))
                else:
                    self.replies.put(message)
        finally:
            self.replies.put(None)

    def call(self, op, **fields):
        self.send({"seq": next(self.numbers), "op": op, **fields})
        reply = self.replies.get()
        if reply is None:
            raise ConnectionError("placegem closed the link")
        if reply.get("code") == "report-lost":  # it has taken effect all the same
            print("warning:", reply["error"], file=sys.stderr)
        elif not reply["ok"]:
            raise Refused(reply)
        return reply


class Station:
    FEEDER = {"location": 1, "track": 7, "level": -1}  # level -1 is a tape feeder

    def __init__(self, address, token):
        self.inbox = queue.SimpleQueue()
        self.running = True
        self.link = Link(address, self.on_request)
        self.link.call("hello", token=token, commands=True)

    def on_request(self, request, answer):
        """Accepts or refuses at once, on the link's thread. The work is left to the main loop."""
        if request["op"] == "command":
            if request["name"] not in ("START", "STOP"):
                return answer(ok=False, code="unknown-command")
            if self.running == (request["name"] == "START"):
                return answer(ok=False, code="already-done")
            self.running = not self.running
        answer(ok=True)
        self.inbox.put(request)

    def start_up(self):
        call = self.link.call
        # The stack may have outlived an earlier run of this program.
        for pcb in call("snapshot")["pcbs"]:
            call("pcb", step="abort", area=pcb["area"], conveyor=pcb["conveyor"])
        if call("status")["process"] == "single-function":
            call("trigger", name="start")
        call("set", values={"TRANSPORTWIDTH": 250000})
        call("load-tape", feeder=self.FEEDER, tape={"component": "R0402", "barcodes": ["REEL-1"]})
        call("operator", action="remote")
        if call("status")["process"] == "init":
            call("trigger", name="ready")
        call("subscribe", topics=["display"])

    def place(self, barcode):
        call = self.link.call
        call("event", event="Bcread", values={"BCININPUTCONVEYOR": barcode})
        call("pcb", step="begin", area=1, conveyor=1, barcode=barcode)
        call("pick", head=1, segments=[{"component": "R0402", "result": 1, **self.FEEDER}])
        call("place", head=1, segments=[{"component": "R0402", "designator": "R1", "x": 12500, "y": 4000, "result": 1}])
        call("pcb", step="end", area=1, conveyor=1)
        call("sync")  # from here on, a crash cannot lose what the host wants spooled
        print("placed", barcode, flush=True)

    def run(self, pcbs, seconds):
        self.start_up()
        stopped, placed, due = False, 0, time.monotonic()
        while placed != pcbs:
            try:
                request = self.inbox.get(timeout=1 if stopped else max(0, due - time.monotonic()))
            except queue.Empty:
                if stopped:
                    self.link.call("time")  # fails if the stack has gone
                else:
                    placed, due = placed + 1, time.monotonic() + seconds
                    self.place(f"PCB-{placed:04}")
                continue
            if request["op"] == "command":
                stopped = request["name"] == "STOP"
                self.link.call("trigger", name="stop" if stopped else "start")
            elif request["lines"]:
                print("the host says", json.dumps(request["lines"]), flush=True)
                try:
                    self.link.call("acknowledge-text")
                except Refused as refusal:
                    if refusal.code != "wrong-state":  # the host has taken its text back
                        raise


def main():
    parser = argparse.ArgumentParser(description=__doc__, epilog="A token is read from PLACEGEM_LINK_TOKEN.")
    parser.add_argument("address", nargs="?", default="127.0.0.1:5100")
    parser.add_argument("--pcbs", type=int, help="end after so many PCBs")
    parser.add_argument("--seconds", type=float, default=2, help="time between PCBs")
    args = parser.parse_args()
    try:
        Station(args.address, os.environ.get("PLACEGEM_LINK_TOKEN", "")).run(args.pcbs, args.seconds)
    except (OSError, Refused) as error:
        sys.exit(f"station: {error}")
    except KeyboardInterrupt:
        pass


if __name__ == "__main__":
    main()
