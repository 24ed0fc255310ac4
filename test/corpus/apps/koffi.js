// needs koffi@3.3.4
import koffi from "koffi";

export default {
  run() {
    const name = { linux: "libc.so.6", darwin: "libSystem.dylib", win32: "msvcrt.dll" }[process.platform];
    console.log(koffi.load(name).func("int abs(int)")(-42));
  },
};
