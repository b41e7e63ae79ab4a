// A slider for those who have JavaScript. It sends nothing itself, so an untouched one is never an answer.
(function () {
  var slider = document.getElementById("slider");
  var field = document.getElementById("value");
  slider.hidden = false;
  slider.addEventListener("input", function () { field.value = slider.value; });
  field.addEventListener("input", function () { if (field.value) slider.value = field.value; });
})();
