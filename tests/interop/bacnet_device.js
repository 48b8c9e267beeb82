// A BACnet/IP device made with @bacnet-js/client.
//
//   node bacnet_device.js OBJECTS.json [single]
//
// OBJECTS.json is a list of [type, instance, value, flags], where bit 0 of the flags is in-alarm.
// With `single` it has no ReadPropertyMultiple.
// It prints its port, then one line of JSON for each write, and ends when its input closes.
'use strict';

const dgram = require('node:dgram');
const fs = require('node:fs');
const bacnet = require('@bacnet-js/client');

const { ApplicationTag, ErrorClass, ErrorCode, PropertyIdentifier, Segmentation } = bacnet;

const rows = JSON.parse(fs.readFileSync(process.argv[2], 'utf8'));
const objects = new Map(rows.map(([type, instance, value]) => [`${type}:${instance}`, value]));
const flags = new Map(rows.map(([type, instance, , bits]) => [`${type}:${instance}`, bits]));
const keyOf = (id) => `${id.type}:${id.instance}`;
const unknown = { errorClass: ErrorClass.OBJECT, errorCode: ErrorCode.UNKNOWN_OBJECT };

function valueOf(id, property) {
    if (flags.has(keyOf(id)) && property.id === PropertyIdentifier.STATUS_FLAGS) {
        const value = { bitsUsed: 4, value: [flags.get(keyOf(id))] };
        return { type: ApplicationTag.BIT_STRING, value };
    }
    if (!objects.has(keyOf(id)) || property.id !== PropertyIdentifier.PRESENT_VALUE)
        return null;
    const name = bacnet.ObjectType[id.type];
    const type = name.startsWith('ANALOG') ? ApplicationTag.REAL
        : name.startsWith('BINARY') ? ApplicationTag.ENUMERATED : ApplicationTag.UNSIGNED_INTEGER;
    return { type, value: objects.get(keyOf(id)) };
}

// The library's own transport cannot take a free port, and may broadcast. This one only answers.
const socket = dgram.createSocket('udp4');
const transport = {
    on: (event, listener) => socket.on(event, event !== 'message' ? listener
        : (data, from) => listener(data, `${from.address}:${from.port}`)),
    open: () => socket.bind(0, '127.0.0.1', () => console.log(socket.address().port)),
    send: (data, size, to) => socket.send(data, 0, size, Number(to.split(':')[1]), '127.0.0.1'),
    getMaxPayload: () => 1482,
};
const device = new bacnet.default({ transport });

device.on('whoIs', ({ header }) =>
    device.iAmResponse(header.sender, 7, Segmentation.NO_SEGMENTATION, 555));

device.on('readProperty', ({ header, service, invokeId, payload: { objectId, property } }) => {
    const value = valueOf(objectId, property);
    if (value)
        device.readPropertyResponse(header.sender, invokeId, objectId, property, value);
    else
        device.errorResponse(header.sender, service, invokeId, ...Object.values(unknown));
});

if (process.argv[3] !== 'single') {
    device.on('readPropertyMultiple', ({ header, invokeId, payload }) =>
        device.readPropertyMultipleResponse(header.sender, invokeId, payload.properties.map(
            ({ objectId, properties }) => ({
                objectId,
                values: properties.map((property) => ({
                    property,
                    value: [valueOf(objectId, property)
                        ?? { value: { type: 'BacnetError', ...unknown } }],
                })),
            }))));
}

device.on('writeProperty', ({ header, service, invokeId, payload: { objectId, value } }) => {
    objects.set(keyOf(objectId), value.value[0].value);
    console.log(JSON.stringify([objectId.type, objectId.instance, value.property.id,
        ApplicationTag[value.value[0].type], value.value[0].value, value.priority]));
    device.simpleAckResponse(header.sender, service, invokeId);
});

process.stdin.on('end', () => socket.close()).resume();
