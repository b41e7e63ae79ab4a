// A slider for those who have JavaScript. It sends nothing itself, so an untouched one is never an answer.
(function () {
  var slider = document.getElementById("slider");
  var field = document.getElementById("value");
  slider.hidden = false;
  function copy() { field.value = slider.value; }
  slider.addEventListener("input", copy);
  slider.addEventListener("click", copy); // a tap on the handle where it stands
  field.addEventListener("input", function () { if (field.value) slider.value = field.value; });
})();
