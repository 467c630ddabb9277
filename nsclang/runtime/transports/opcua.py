"""The plant's end is the server. Each end's frame is an array of UInt16, `plant` or `controller` in `urn:nsclang`."""

import asyncio
import hmac
import logging
from contextlib import suppress
from pathlib import Path
from typing import Any

from asyncua import ua
from asyncua.client.client import Client
from asyncua.common.callback import CallbackType
from asyncua.common.utils import ServiceError
from asyncua.crypto import uacrypto
from asyncua.crypto.permission_rules import User, UserRole
from asyncua.crypto.security_policies import SecurityPolicyBasic256Sha256
from asyncua.server.server import Server
from asyncua.server.user_managers import UserManager
from asyncua.ua.status_codes import StatusCodes
from asyncua.ua.uaerrors import UaError
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding

from nsclang.errors import NscError
from nsclang.runtime.security import Security
from nsclang.runtime.transports.base import RETRY, Address, Registers, Transport

_NAMESPACE = "urn:nsclang"
_CONTROLLER = User(UserRole.User, "controller")


def connect(address: Address, at_plant: bool, security: Security, poll: float) -> Transport:
    logger = logging.getLogger("asyncua")
    logger.propagate = False
    logger.addHandler(logging.NullHandler())
    return (_Server if at_plant else _Client)(address, security, poll)


def _words(words: Any) -> ua.Variant:
    return ua.Variant(list(words), ua.VariantType.UInt16)


class _OpcUa(Registers):
    def __init__(self, address: Address, security: Security, poll: float) -> None:
        host = f"[{address.host}]" if ":" in address.host else address.host
        self._url, self._security = f"opc.tcp://{host}:{address.port}/{address.path}", security
        self._uri = f"{_NAMESPACE}:end"
        self._trusted: bytes | None = None
        super().__init__(poll)

    async def _load_certificates(self) -> None:
        """An application must go by the URI in its certificate."""
        security = self._security
        if security.certificate and security.private_key and security.trusted:
            try:
                own = await uacrypto.load_certificate(Path(security.certificate))
                await uacrypto.load_private_key(Path(security.private_key))
                self._trusted = (await uacrypto.load_certificate(Path(security.trusted))).public_bytes(Encoding.DER)
            except (OSError, ValueError, TypeError) as error:
                raise security.unusable(error) from error
            with suppress(x509.ExtensionNotFound, IndexError):
                names = own.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
                self._uri = names.get_values_for_type(x509.UniformResourceIdentifier)[0]


class _Server(_OpcUa, UserManager):
    async def work(self) -> None:
        await self._load_certificates()
        security, server = self._security, Server(user_manager=self)
        await server.init()
        await server.set_application_uri(self._uri)
        server.set_endpoint(self._url)
        server.set_identity_tokens([ua.UserNameIdentityToken if security.user else ua.AnonymousIdentityToken])
        server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
        if security.certificate and security.private_key:
            server.set_security_policy([ua.SecurityPolicyType.Basic256Sha256_SignAndEncrypt])
            await server.load_certificate(Path(security.certificate))
            await server.load_private_key(Path(security.private_key))
        space = ua.Int16(await server.register_namespace(_NAMESPACE))
        folder = await server.nodes.objects.add_object(ua.NodeId(ua.String("link"), space), f"{space}:link")
        own, other = [
            await folder.add_variable(ua.NodeId(ua.String(name), space), f"{space}:{name}", _words([0]))
            for name in ("plant", "controller")
        ]
        await other.set_writable()
        self._incoming = other.nodeid
        server.subscribe_server_callback(CallbackType.PreWrite, self._written)
        async with server:
            self.ready()
            while True:
                await self.pause(polling=False)
                await server.write_attribute_value(own.nodeid, ua.DataValue(_words(self.outgoing)))

    def get_user(
        self, iserver: Any, username: str | None = None, password: str | None = None, certificate: Any = None
    ) -> User | None:
        security = self._security
        if self._trusted is not None and certificate != self._trusted:
            return None
        if security.password is not None:
            right = hmac.compare_digest((password or "").encode(), security.password.encode())
            return _CONTROLLER if right and username == security.user else None
        return _CONTROLLER

    def _written(self, event: Any, _: Any) -> None:
        """The user is checked here too, since asyncua checks none on the open channel that it keeps for discovery."""
        if event.is_external and event.user is not _CONTROLLER:
            raise ServiceError(StatusCodes.BadUserAccessDenied)
        for item in event.request_params.NodesToWrite:
            if item.NodeId == self._incoming and item.Value.Value is not None:
                self._notice(item.Value.Value)

    def _notice(self, value: ua.Variant) -> None:
        if value.VariantType == ua.VariantType.UInt16 and isinstance(value.Value, list) and not value.Dimensions:
            self.notice(value.Value)


class _Client(_OpcUa):
    async def work(self) -> None:
        await self._load_certificates()
        self.ready()
        while True:
            try:
                async with await self._client() as client:
                    await self._exchange(client)
            except (ua.uaerrors.BadUserAccessDenied, ua.uaerrors.BadIdentityTokenRejected) as error:
                raise NscError(f"{self._url} refuses this end's certificate, user or password") from error
            except (OSError, UaError, ValueError) as error:
                self.trouble = f"no connection to the plant's end: {str(error) or 'it does not answer'}"
            await asyncio.sleep(RETRY)

    async def _client(self) -> Client:
        security, client = self._security, Client(self._url)
        client.application_uri = self._uri
        if security.user is not None and security.password is not None:
            client.set_user(security.user)
            client.set_password(security.password)
        if security.certificate and security.private_key:
            own = Path(security.certificate), Path(security.private_key)
            await client.set_security(SecurityPolicyBasic256Sha256, *own, server_certificate=self._trusted)
        return client

    async def _exchange(self, client: Client) -> None:
        space, written = await client.get_namespace_index(_NAMESPACE), None
        own, other = (client.get_node(f"ns={space};s={name}") for name in ("controller", "plant"))
        while True:
            if self.outgoing and self.outgoing is not written:
                written = self.outgoing
                await own.write_value(ua.DataValue(_words(written)))
            self.notice(await other.read_value())
            await self.pause()
