// needs cross-env@10.1.0
export default {
  runs: [["WORD=given printenv WORD NODE_ENV BOOTLINE_ROLE", 1]],
};
