// needs sequelize@6.37.8 pg@8.23.1
import { DataTypes, Sequelize } from "sequelize";

export default {
  run() {
    const db = new Sequelize({ dialect: "postgres" });
    const Person = db.define("person", { name: DataTypes.STRING });
    console.log(db.getQueryInterface().queryGenerator.selectQuery("people", { where: { name: "O'Hara" } }, Person));
    try {
      new Sequelize({ dialect: "mysql" });
    } catch (error) {
      console.log(error.message);
    }
  },
};
