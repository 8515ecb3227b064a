"""Answers Steelyard's requests on standard input until it closes. process.ts has the other end.

A message is two little-endian 32-bit lengths, a JSON header of the first, and an Arrow file of the second.
"""

import json
import os
import queue
import signal
import struct
import sys
import threading
import traceback

LENGTHS = struct.Struct("<II")


def listen(requests):
    """Reads on a thread of its own, so that the process ends with its parent even in mid-calculation."""
    source = os.fdopen(os.dup(0), "rb")
    while len(lengths := source.read(LENGTHS.size)) == LENGTHS.size:
        sizes = LENGTHS.unpack(lengths)
        header, body = (source.read(size) for size in sizes)
        if (len(header), len(body)) != sizes:
            break
        requests.put((json.loads(header), body))
    os._exit(0)


def main():
    # Ctrl-C reaches the whole process group, and it is for the parent to act on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Whatever a library prints must not get into the messages.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    requests = queue.Queue()
    threading.Thread(target=listen, args=(requests,), daemon=True).start()

    def send(header, body=b""):
        text = json.dumps(header).encode()
        replies.writelines([LENGTHS.pack(len(text), len(body)), text, body])
        replies.flush()

    # This takes most of a minute, so it comes after the listener has started.
    import calculation

    while True:
        request, body = requests.get()
        try:
            if request["kind"] == "catalogue":
                send({"kind": "done"}, json.dumps(calculation.catalogue()).encode())
            else:
                result = calculation.calculate(request, body, lambda doing: send({"kind": "doing", "doing": doing}))
                send({"kind": "done"}, result)
        except calculation.Refusal as refusal:
            send({"kind": "refused", "reason": str(refusal), "change": refusal.change})
        except Exception as error:
            traceback.print_exc(file=sys.stderr)
            send({"kind": "failed", "reason": f"{type(error).__name__}: {error}"})


main()
