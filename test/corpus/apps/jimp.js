// needs jimp@2.3.0
import { Jimp } from "jimp";

export default {
  async run() {
    const png = await new Jimp({ width: 8, height: 8, color: 0xff0000ff }).resize({ w: 4 }).getBuffer("image/png");
    const image = await Jimp.read(png);
    console.log(image.width, image.getPixelColor(1, 1).toString(16));
  },
};
