console.log("child got", process.argv[2]);
