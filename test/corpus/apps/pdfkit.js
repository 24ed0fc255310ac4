// needs pdfkit@0.21.0
import Document from "pdfkit";

export default {
  run() {
    const page = new Document().font("Times-Bold").text("Hello");
    console.log(page.widthOfString("Hello"));
    page.end();
  },
};
