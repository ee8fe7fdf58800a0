"""Virtual Bluetooth: bumble peripherals on an in-process link, and a bleak backend for it."""

import asyncio
import threading
from functools import partial

from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakGATTProtocolError
from bleak.uuids import normalize_uuid_str
from bumble.att import ATT_Error
from bumble.controller import Controller
from bumble.core import AdvertisingData
from bumble.device import Device, Peer
from bumble.gatt import Characteristic, CharacteristicValue, Service
from bumble.hci import Address
from bumble.host import Host
from bumble.link import LocalLink
from bumble.transport.common import AsyncPipeSink

NAME, SERVICES = 0x09, 0x03  # fields of an advertisement
NOTIFY, WRITE = Characteristic.Properties.NOTIFY, Characteristic.Properties.WRITE
INDICATE = Characteristic.Properties.INDICATE
INSUFFICIENT_AUTHENTICATION = 5


class Radio:
    """The air, on its own thread, as a real one is outside the program's event loop."""

    def __init__(self):
        self.loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self.loop.run_forever, daemon=True)
        self._thread.start()
        self._link = LocalLink()
        self.has_paired = False
        self.adapter = self.do(self.switch_on())

    def do(self, work):
        return asyncio.run_coroutine_threadsafe(work, self.loop).result(60)

    def awaitable(self, work):
        return asyncio.wrap_future(asyncio.run_coroutine_threadsafe(work, self.loop))

    async def switch_on(self, *services):
        address = f"F0:00:00:00:00:{len(self._link.controllers):02X}"
        controller = Controller(address, link=self._link)
        device = Device(address=Address(address), host=Host(controller, AsyncPipeSink(controller)))
        device.add_services(services)
        await device.power_on()
        return device

    def close(self):
        async def cancel_the_rest():
            rest = asyncio.all_tasks() - {asyncio.current_task()}
            for task in rest:
                task.cancel()
            await asyncio.gather(*rest, return_exceptions=True)

        self.do(cancel_the_rest())
        self.loop.call_soon_threadsafe(self.loop.stop)
        self._thread.join()
        self.loop.close()

    def plug_into_bleak(self, monkeypatch):
        for role, backend in (("scanner", Scanner), ("client", Client)):
            chosen = (partial(backend, self), "bumble")
            monkeypatch.setattr(f"bleak.get_platform_{role}_backend_type", lambda c=chosen: c)


class Peripheral:
    """A sensor with one service. It advertises the heart-rate service, as straps do."""

    def __init__(self, radio, name, service, data, control=None, answer=None, guarded=False):
        self._radio, self._answer, self._guarded = radio, answer, guarded
        self.written = []
        self._data = Characteristic(data, NOTIFY, Characteristic.READABLE, b"")
        characteristics = [self._data]
        if control:
            value = CharacteristicValue(write=self._on_write)
            self._control = Characteristic(
                control, WRITE | INDICATE, Characteristic.WRITEABLE, value
            )
            characteristics.append(self._control)
        self._device = radio.do(radio.switch_on(Service(service, characteristics)))
        self._advert = bytes(AdvertisingData([(NAME, name.encode()), (SERVICES, b"\x0d\x18")]))
        self.address = str(self._device.random_address)
        self.advertise()

    def advertise(self):
        self.written.clear()
        timing = {"advertising_interval_min": 100, "advertising_interval_max": 100}
        self._radio.do(self._device.start_advertising(advertising_data=self._advert, **timing))

    def notify(self, packet):
        self._radio.do(self._device.notify_subscribers(self._data, packet))

    def walk_away(self):
        for connection in list(self._device.connections.values()):
            self._radio.do(connection.disconnect())

    @property
    def is_connected(self):
        return bool(self._device.connections)

    async def _on_write(self, connection, value):
        if self._guarded and not self._radio.has_paired:
            raise ATT_Error(INSUFFICIENT_AUTHENTICATION)
        self.written.append(bytes(value))
        if self._answer:
            await self._device.indicate_subscribers(self._control, self._answer)


class Scanner(BaseBleakScanner):
    def __init__(self, radio, detection_callback, service_uuids, scanning_mode, **_):
        super().__init__(detection_callback, service_uuids)
        self._radio = radio

    async def start(self):
        self._listener = partial(asyncio.get_running_loop().call_soon_threadsafe, self._on_advert)
        self._radio.adapter.on("advertisement", self._listener)
        await self._radio.awaitable(self._radio.adapter.start_scanning(active=False))

    async def stop(self):
        self._radio.adapter.remove_listener("advertisement", self._listener)
        await self._radio.awaitable(self._radio.adapter.stop_scanning())

    def _on_advert(self, advert):
        name, address = advert.data.get(NAME), str(advert.address)
        services = [_uuid(uuid) for uuid in advert.data.get(SERVICES)]
        data = AdvertisementData(name, {}, {}, services, None, advert.rssi, ())
        device = self.create_or_update_device(address, address, name, advert.address, data)
        self.call_detection_callbacks(device, data)


class Client(BaseBleakClient):
    mtu_size = 232
    is_connected = False
    unpair = stop_notify = None
    read_gatt_char = read_gatt_descriptor = write_gatt_descriptor = None

    def __init__(self, radio, device, **options):
        super().__init__(device, **options)
        self._radio, self._peer_address = radio, device.details

    async def connect(self, pair, **_):
        self._call_soon = asyncio.get_running_loop().call_soon_threadsafe
        await self._radio.awaitable(self._connect())

    async def _connect(self):
        self._connection = await self._radio.adapter.connect(self._peer_address)
        self._connection.on("disconnection", self._on_disconnection)
        self.is_connected = True
        peer = Peer(self._connection)
        await peer.request_mtu(self.mtu_size)
        self.services = BleakGATTServiceCollection()
        for found in await peer.discover_services():
            service = BleakGATTService(found, found.handle, _uuid(found.uuid))
            self.services.add_service(service)
            for proxy in await found.discover_characteristics():
                self.services.add_characteristic(
                    BleakGATTCharacteristic(
                        proxy, proxy.handle, _uuid(proxy.uuid), [], int, service
                    )
                )

    def _on_disconnection(self, reason):
        self.is_connected = False
        self._call_soon(self._disconnected_callback)

    async def disconnect(self):
        if self.is_connected:
            await self._radio.awaitable(self._connection.disconnect())

    async def pair(self):
        """Only noted: no keys are exchanged."""
        self._radio.has_paired = True

    async def write_gatt_char(self, characteristic, data, response):
        try:
            await self._radio.awaitable(characteristic.obj.write_value(bytes(data), response))
        except ATT_Error as error:
            raise BleakGATTProtocolError(error.error_code) from error

    async def start_notify(self, characteristic, callback, **_):
        await self._radio.awaitable(
            characteristic.obj.subscribe(partial(self._call_soon, callback))
        )


def _uuid(uuid):
    return normalize_uuid_str(uuid.to_hex_str("-"))
