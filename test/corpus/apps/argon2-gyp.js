// needs argon2@0.45.2
import argon2 from "argon2";

export default {
  async run() {
    console.log(await argon2.hash("password", { salt: Buffer.from("0123456789abcdef"), memoryCost: 1024 }));
  },
};
