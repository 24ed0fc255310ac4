// needs sharp@0.35.6
import sharp from "sharp";

export default {
  async run() {
    const image = sharp({ create: { width: 4, height: 4, channels: 3, background: "teal" } });
    console.log(
      (
        await sharp(await image.png().toBuffer())
          .resize(1, 1)
          .raw()
          .toBuffer()
      ).join(),
    );
  },
};
