// needs bunyan@2.0.5
import bunyan from "bunyan";

export default {
  run() {
    const stream = new bunyan.RingBuffer({ limit: 1 });
    bunyan.createLogger({ name: "acme", streams: [{ type: "raw", stream }] }).warn("kept");
    console.log(stream.records[0].msg, stream.records[0].level, bunyan.VERSION);
  },
};
