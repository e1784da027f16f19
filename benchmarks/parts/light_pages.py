"""Pages without a browser: each asks for frames as the real one does, and throws them away.

python light_pages.py PORT COUNT    # prints, for each line on standard input, each page's frames since the last
"""

import asyncio
import json
import re
import secrets
import sys
import time

from bokeh.util.token import generate_jwt_token
from tornado.websocket import websocket_connect

# Seconds between requests for a frame, as in the real page's script.
PERIOD, IDLE_PERIOD = 0.12, 0.45


class LightPage:
    frames, rest, idle = 0, 0.0, False

    async def open(self, port):
        token = generate_jwt_token(secrets.token_hex())
        self.line = await websocket_connect(
            f"ws://127.0.0.1:{port}/ws", subprotocols=["bokeh", token], connect_timeout=300
        )
        for _ in range(3):
            await self.line.read_message()
        self.send("PULL-DOC-REQ", {})
        while '"roots"' not in (text := str(await self.line.read_message())):
            pass
        self.frame_loop = re.search(r'"name": ?"FrameLoop\d*", ?"id": ?"(\w+)"', text)[1]
        self.component = re.findall(
            r'"name": ?"[\w.]*ReactiveESM", ?"id": ?"(\w+)"', text[: text.index(f'"{self.frame_loop}"')]
        )[-1]
        self.tell("document_ready")

    def send(self, kind, content):
        for part in ({"msgid": secrets.token_hex(8), "msgtype": kind}, {}, content):
            self.line.write_message(json.dumps(part))

    def tell(self, name, **values):
        event = {"type": "event", "name": name, "values": {"type": "map", "entries": list(values.items())}}
        self.send("PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]})

    async def watch(self):
        while True:
            asked = time.monotonic()
            self.tell("data_event", model={"id": self.component}, data="frame")
            while "frame" not in await self.next_changes():
                pass
            self.frames += 1
            await asyncio.sleep(
                asked + (IDLE_PERIOD if self.idle else max(PERIOD, self.rest / 1000)) - time.monotonic()
            )

    async def next_changes(self):
        text = await self.line.read_message()
        if text is None:
            raise ConnectionError("The server closed the line.")
        found = (
            re.findall(rf'"id": ?"{self.frame_loop}"}}, ?"attr": ?"(\w+)", ?"new": ?(\w+)', text)
            if isinstance(text, str)
            else []
        )
        changes = {name: json.loads(value) for name, value in found}
        self.rest, self.idle = changes.get("rest", self.rest), changes.get("idle", self.idle)
        return changes


async def main(port, count):
    pages, watchers = [LightPage() for _ in range(count)], []
    for page in pages:
        await page.open(port)
        watchers.append(asyncio.create_task(page.watch()))
    while await asyncio.to_thread(sys.stdin.readline):
        for watcher in watchers:
            if watcher.done():
                watcher.result()
        print(json.dumps([page.frames for page in pages]), flush=True)
        for page in pages:
            page.frames = 0


if __name__ == "__main__":
    asyncio.run(main(*map(int, sys.argv[1:])))
